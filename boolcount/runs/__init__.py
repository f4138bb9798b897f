"""What each command does: choosing a method, verifying, members and implications."""
