"""The `cascadence` command."""
