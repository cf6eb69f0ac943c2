"""Speed and memory, each beside a stated baseline. docs/performance.md has the figures."""
