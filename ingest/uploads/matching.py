"""For programs that import these from here. They live in `ingest.intake.matching`."""

from ingest.intake.matching import LIKE_A_CODE, NEVER_A_CODE, TABLES, Receipt, named_in, new_code_in, owner_of, take_in

__all__ = ["LIKE_A_CODE", "NEVER_A_CODE", "TABLES", "Receipt", "named_in", "new_code_in", "owner_of", "take_in"]
