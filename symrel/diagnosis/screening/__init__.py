"""The places in a formula that can be edited, and a quick numerical test of each edit."""
