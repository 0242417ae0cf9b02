"""The released search of the history for a returning patient."""

from typing import Any

from abi.records import search, visits

exams_of = search.numbers_of


def with_trend(history: Any, record: Any) -> Any:
    return visits.judged(history, record)
