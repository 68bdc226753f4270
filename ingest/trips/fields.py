"""PostgreSQL arrays as NumPy arrays, without a Python object for each value."""

import json
from typing import Any

import numpy as np
from django.db import models

ELEMENTS = {"smallint": ">i2", "real": ">f4", "double precision": ">f8"}
HEADER_BYTES = 20


class SeriesField(models.Field):
    """A one-dimensional array without NULLs; missing numbers are NaN."""

    def __init__(self, element: str, **options: Any):
        self.element = element
        super().__init__(**options)

    def deconstruct(self) -> tuple[Any, ...]:
        name, path, _, options = super().deconstruct()
        return name, path, [self.element], options

    def db_type(self, connection: Any) -> str:
        return f"{self.element}[]"

    def get_prep_value(self, values: Any) -> str:
        return "{" + ",".join(map(str, np.asarray(values).tolist())) + "}"

    def select_format(self, compiler: Any, sql: str, params: Any) -> tuple[str, Any]:
        return f"array_send({sql})", params

    def from_db_value(self, data: bytes, expression: Any, connection: Any) -> np.ndarray:
        """Decode PostgreSQL's binary form: a header, and then a length and a value for each element."""
        layout = np.dtype(ELEMENTS[self.element])
        cells = np.frombuffer(data[HEADER_BYTES:], [("length", ">i4"), ("value", layout)])
        return cells["value"].astype(layout.newbyteorder("="))

    def value_to_string(self, row: models.Model) -> str:
        return json.dumps(np.asarray(self.value_from_object(row)).tolist())

    def to_python(self, value: Any) -> np.ndarray:
        return np.asarray(json.loads(value) if isinstance(value, str) else value)
