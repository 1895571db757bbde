"""The base of everything that a project file stores."""

import msgspec


class Record(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Immutable, dictionaries included: an edit builds a new record and shares the rest.

    An unknown key is an error, since a misspelt one would change the answer in silence.
    """
