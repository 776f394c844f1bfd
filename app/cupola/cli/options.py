"""The options and argument types that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable

from cupola.session.values import MAX_ORDER


def add_order_option(parser: ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--order",
        type=int,
        choices=range(1, MAX_ORDER + 1),
        metavar="N",
        help=f"Ambisonic order, 1 to {MAX_ORDER}; default: {default}",
    )


def add_input_option(parser: ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--input",
        dest="convention",
        type=str.lower,
        choices=("fuma", "sn3d", "n3d"),
        help=f"the convention of Ambisonics; default: {default}",
    )


def keyword(text: str) -> str:
    return text.lower().replace("-", "_")


def number(least: float, most: float, what: str) -> Callable[[str], float]:
    """An argument type for a number in this range. `what` names it in the error."""

    def parsed(text: str) -> float:
        try:
            if least <= (value := float(text)) <= most:
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f'"{text}" is not {what}, from {least:g} to {most:g}')

    return parsed
