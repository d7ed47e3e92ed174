"""A second on-board controller, written from docs/device.md."""
