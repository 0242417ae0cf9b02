"""From what a scanner sends to a patient's number. Nothing else on the band, such as a name, is kept."""

from abi import const
from abi.records import patient_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Literal

    Refusal = Literal["no_read", "two_codes", "product", "check_digit", "not_nhs", "bad_scan"]

# What a scanner may put before or after a code: NUL, STX, ETX, tab, line feed and carriage return.
_FRAMING = const("\0\x02\x03\t\n\r")
_NO_READ = const(("NR", "NRNR", "NOREAD"))  # "NR" is too short to be halved when it comes twice.
# A symbology prefix is "]", a letter and a digit. An ECI is a backslash and six digits.
_PREFIX_LENGTH = const(3)
_ECI_LENGTH = const(7)
_GS1_PREFIXES = const(("]C1", "]d2", "]e0", "]Q3", "]J1"))
_RETAIL_PREFIX = const("]E")  # EAN and UPC.
_FIELD_END = const("\x1d")
_PERSON_FIELD = const("8018")
_PERSON_DIGITS = const(18)
_PRODUCT_FIELD = const("01")
_PRODUCT_DIGITS = const(14)
_BARE_PRODUCT_DIGITS = const((12, 13, 14))  # UPC-A, EAN-13 and ITF-14.
_NHS_COMPANY = const("5050898")
_NHS_DIGITS = const(10)

_CAUSES = {
    "no_read": "the scanner could not read the code",
    "two_codes": "two different codes were read at once",
    "product": "that is a product's code, not a patient's number",
    "check_digit": "the number's check digit is wrong",
    "not_nhs": "the device is set to take NHS numbers only, which have 10 digits",
}


class RefusedError(ValueError):
    """The message names the cause and never quotes the code, which may hold a name."""

    def __init__(self, refusal: "Refusal", message: str = "") -> None:
        super().__init__(message or _CAUSES.get(refusal, "that code holds no patient's number"))
        self.refusal = refusal


def read(scanned: str, patient_format: str = "any") -> str:
    """The number in all that a scanner sent in one burst, with its framing. Raises RefusedError."""
    has_ending = scanned[-1:] in _FRAMING
    for mark in _FRAMING:
        scanned = scanned.replace(mark, "\n")
    codes = [_once(code, has_ending) for code in scanned.split("\n") if code] or [""]
    numbers = {in_format(_number_in(code), patient_format) for code in codes}
    if len(numbers) > 1:
        raise RefusedError("two_codes")
    return numbers.pop()


def in_format(given: "str | int", patient_format: str) -> str:
    """A number from the scanner, the keys or the host, in the one spelling under which it is filed."""
    try:
        number = patient_number.parse(given)
    except ValueError as error:
        raise RefusedError("bad_scan", str(error))
    if patient_format != "nhs":
        return number
    digits = number.replace(" ", "").replace("-", "")
    if len(digits) == _PERSON_DIGITS and digits.isdigit() and digits.startswith(_NHS_COMPANY):
        if not _passes_gs1_check(digits):
            raise RefusedError("check_digit")
        digits = digits[len(_NHS_COMPANY) : -1]
    if not (len(digits) == _NHS_DIGITS and digits.isdigit() and digits.strip("0")):
        raise RefusedError("not_nhs")
    if sum((_NHS_DIGITS - at) * int(digit) for at, digit in enumerate(digits)) % 11:
        raise RefusedError("check_digit")
    return digits


def _once(code: str, has_ending: bool) -> str:
    """The code, halved if it came twice with nothing between.

    A short number may repeat itself by chance, as 4747 does. So digits alone are halved only if they are
    long, or somewhat shorter if the scanner sent no line ending.
    """
    half = code[: len(code) // 2]
    shortest = 3 if not half.isdigit() else 6 if has_ending else 4
    return half if len(half) >= shortest and code == half + half else code


def _number_in(code: str) -> str:
    prefix, code = _without_prefixes(code)
    if code.upper() in _NO_READ:
        raise RefusedError("no_read")
    if prefix.startswith(_RETAIL_PREFIX) or not prefix and _is_product(code, _BARE_PRODUCT_DIGITS):
        raise RefusedError("product")
    if code.startswith("("):  # A scanner can be set to bracket each field's identifier.
        fields = [field.replace(")", "", 1) for field in code.split("(")]
    else:
        fields = code.split(_FIELD_END)
    people = {field[: len(_PERSON_FIELD) + _PERSON_DIGITS] for field in fields if _is_person(field)}
    if any(_has_product(field) for field in fields):
        raise RefusedError("product")
    if not people:
        # A GS1 code without a patient's field is something else, such as a staff badge or a bed's location.
        if prefix in _GS1_PREFIXES:
            raise RefusedError("bad_scan")
        return code
    if len(people) > 1:
        raise RefusedError("two_codes")
    number = people.pop()[len(_PERSON_FIELD) :]
    if not _passes_gs1_check(number):
        raise RefusedError("check_digit")
    return number


def _without_prefixes(code: str) -> tuple[str, str]:
    """The symbology prefix, or an empty text, and the code's own data."""
    prefix = ""
    while True:
        if not prefix and code[:1] == "]" and code[1:2].isalpha() and code[2:_PREFIX_LENGTH].isdigit():
            prefix, code = code[:_PREFIX_LENGTH], code[_PREFIX_LENGTH:]
        elif code[:1] == "\\" and len(code) >= _ECI_LENGTH and code[1:_ECI_LENGTH].isdigit():
            code = code[_ECI_LENGTH:]
        elif prefix and prefix in code:  # A second read has begun, and it differs from the first.
            raise RefusedError("two_codes")
        else:
            return prefix, code


def _is_person(field: str) -> bool:
    digits = field[len(_PERSON_FIELD) :][:_PERSON_DIGITS]
    return field.startswith(_PERSON_FIELD) and len(digits) == _PERSON_DIGITS and _is_digits(digits)


def _has_product(field: str) -> bool:
    digits = field[len(_PRODUCT_FIELD) :][:_PRODUCT_DIGITS]
    return field.startswith(_PRODUCT_FIELD) and _is_product(digits, (_PRODUCT_DIGITS,))


def _is_product(digits: str, lengths: tuple[int, ...]) -> bool:
    return len(digits) in lengths and _is_digits(digits) and _passes_gs1_check(digits)


def _is_digits(text: str) -> bool:
    """Whether all are ASCII digits. CPython's `isdigit` also takes superscripts, which `int` refuses."""
    return all("0" <= letter <= "9" for letter in text)


def _passes_gs1_check(digits: str) -> bool:
    """Whether the GS1 check digit is right: from the right, the weights are 1 and 3 in turn."""
    return not sum(int(digit) * (3 if at % 2 else 1) for at, digit in enumerate(reversed(digits))) % 10
