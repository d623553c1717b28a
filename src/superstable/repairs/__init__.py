"""The smallest change to a market that makes a super-stable matching exist."""
