"""The coordinator's overview of a study's progress, the study's plan, and correcting participants' codes."""
