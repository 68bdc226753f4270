"""A module per command, each with a `run(arguments)`. `cli` imports only the one it needs.

Without a server: `score`, `hotspots`, `explain`, `inspect`, `train`, `validate` and `eeg`.
On an installation: `serve`, a `part` of it, `import_folder`, `status`, `export`, `link`, `backup` and `restore`.
`read_flags` has the flags that several of them share.
"""
