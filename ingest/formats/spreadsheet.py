"""Keep users' text from running as a formula when a table is opened."""


def as_text(cell: str) -> str:
    """Our table reader takes the apostrophe off again."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
