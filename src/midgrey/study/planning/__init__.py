"""From a study's design to its sessions."""
