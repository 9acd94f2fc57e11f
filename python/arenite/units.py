"""Numbers as people read them."""

import math
import re

PREFIXES = dict(zip(range(-4, 5), ["p", "n", "µ", "m", "", "k", "M", "G", "T"]))
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
#: A unit that starts with one of these symbols, not raised to a power, takes a prefix.
PREFIXED = re.compile(r"(m|s|N|Pa|J|W|Hz|B)($|[ /·])")
NO_BREAK = "\u00a0"
THIN = "\u202f"


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(SUPERSCRIPTS)


def show_number(value: float, digits: int = 5) -> str:
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if abs(value) < 1e9 and (value == round(value) or abs(value) >= 10 ** (digits - 1)):
        whole = round(value)
        return (f"{whole:,}".replace(",", THIN) if abs(whole) > 9999 else str(whole)).replace(
            "-", "−")
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    shown = mantissa.replace("-", "−")
    return f"{shown}{THIN}×{THIN}{power_of_ten(int(exponent))}" if exponent else shown


def show_unit(unit: str) -> str:
    return re.sub(r"(?<=[A-Za-z])\^?(-?\d)", lambda power: power[1].translate(SUPERSCRIPTS), unit)


def show_quantity(value: float | None, unit: str = "") -> str:
    """An SI value with the prefix that suits it, and an angle in degrees."""
    if value is None:
        return "undefined"
    if unit == "rad":
        return show_number(math.degrees(value), 4) + "°"
    if PREFIXED.match(unit) and value != 0 and math.isfinite(value):
        # Rounded first, so that 999.9999 kPa becomes 1 MPa.
        step = math.floor(math.log10(abs(float(f"{value:.5g}"))) / 3 + 1e-12)
        if step in PREFIXES and not (unit in ("s", "m/s") and step > 0):
            value, unit = float(f"{value / 1000.0 ** step:.5g}"), PREFIXES[step] + unit
    return show_number(value) + (NO_BREAK + show_unit(unit) if unit else "")


def show_duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.{2 if seconds < 10 else 1}f}{NO_BREAK}s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes}{NO_BREAK}min {rest}{NO_BREAK}s"
    return f"{minutes // 60}{NO_BREAK}h {minutes % 60}{NO_BREAK}min"
