"""The equations of chains, and their solutions."""
