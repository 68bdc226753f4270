"""Study folders: whose each file is, and reading one participant's files together."""
