"""Study folders: find each file's participant, and read one participant's files together."""
