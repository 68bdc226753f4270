"""The public, read-only map of a published run, for councillors and residents. Its link can be revoked."""
