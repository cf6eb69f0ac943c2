"""The experiment: receivers that take turns on one bench, at one photon number after another."""
