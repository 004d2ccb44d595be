"""Every stored format has a version, and a reader refuses one from the future."""

from cdgp.errors import InputError, quoted


def check_version(kind: str, found: object, supported: int) -> None:
    if type(found) is not int or found < 1:
        raise InputError(f"{quoted(found)} is not a version of the {kind} format")
    if found > supported:
        raise InputError(
            f"written by a newer cdgp ({kind} format {quoted(found)}; this release reads up to {supported}); "
            "upgrade cdgp to open it"
        )
