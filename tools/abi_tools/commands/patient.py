"""`abi patient`: give a device the next patient's number, or correct that of stored exams."""

import argparse

from abi_tools.board import patient
from abi_tools.board.link import Link, add_port_argument
from abi_tools.errors import UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("number", nargs="?", metavar="NUMBER", help="the patient's: up to 20 letters, digits and signs")
    add("--exam", type=int, action="append", metavar="N", help="correct this stored exam; may be repeated")
    add("--remove", action="store_true", help="with --exam, in place of NUMBER: leave it without one")
    add_port_argument(parser)


def run(args: argparse.Namespace) -> int:
    if args.remove and not (args.exam and args.number is None):
        raise UserError("--remove needs --exam, and no patient's number")
    if args.number is None and not args.remove:
        raise UserError("give the patient's number")
    number = patient.parse(args.number) if args.exam and not args.remove else args.number
    with Link(args.port) as link:
        if args.exam:
            _correct(link, args.exam, number)
        elif number is not None:
            print(f"The device has patient {patient.give(link, number)}. Check that its screen says so.")
    return 0


def _correct(link: Link, exams: list[int], number: str | None) -> None:
    others: set[int] = set()
    for exam in patient.correct_each(link, dict.fromkeys(exams), number):
        others.update(exam.visit)
        if exam.changed:
            print(f"Exam {exam.number}: {_whose(exam.was)} is now {_whose(number)}. Print it again.")
        else:
            print(f"Exam {exam.number} has {_whose(number)} already.")
    if others := others.difference(exams):
        print("Of the same visit, and left alone:", *(f"--exam {each}" for each in sorted(others)))


def _whose(number: str | None) -> str:
    return f"patient {number}" if number else "no patient's number"
