"""The slot loop, the link, and the link that the host steps."""
