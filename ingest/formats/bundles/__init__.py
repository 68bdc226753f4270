"""Work that needs several files: joining an export's parts, detecting copies, and resolving ambiguous dates."""
