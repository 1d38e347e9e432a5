"""Sharing a load among stacks so that it is served for as long as possible."""
