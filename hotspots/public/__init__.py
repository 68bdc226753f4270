"""A published run for councillors and residents: read-only, behind a link that can be revoked."""
