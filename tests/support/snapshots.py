"""Fill the database once in a process, and give each further test a copy of the rows and files."""

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction

from hotspots.site.transfer.backup import _our_tables
from ingest.storage.files import owned_paths, read_stored
from tests.support.cast import sign_in
from tests.support.outages import leave_file

_taken = {}


def fill_once(cast, fill):
    """`fill(study)` must be the first thing that a test does: a copy replaces all rows, the cast's too."""
    if fill not in _taken:
        fill(cast.study)
        files = {path: read_stored(path) for path in owned_paths()}
        _taken[fill] = {table: _rows_of(table) for table in _our_tables()}, files
    else:
        _put_back(*_taken[fill])
    sign_in(cast)


def _rows_of(table):
    with connection.cursor() as cursor, cursor.copy(f"COPY {table} TO STDOUT") as rows:
        return b"".join(rows)


@transaction.atomic
def _put_back(tables, files):
    with connection.cursor() as cursor:
        cursor.execute("; ".join(f"DELETE FROM {table}" for table in tables))
        for table in filter(tables.get, tables):
            with cursor.copy(f"COPY {table} FROM STDIN") as rows:
                rows.write(tables[table])
        # A test of restoring may have set the sequences back.
        for statement in connection.ops.sequence_reset_sql(no_style(), apps.get_models(include_auto_created=True)):
            cursor.execute(statement)
    for path, data in files.items():
        leave_file(path, data=data)
