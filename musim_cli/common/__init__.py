"""What the commands share: the console, their options and their output."""
