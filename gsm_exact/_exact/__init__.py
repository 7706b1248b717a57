"""From a guess to exact numbers, and to the witnesses that the checker needs."""
