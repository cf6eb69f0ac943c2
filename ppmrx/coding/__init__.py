"""SCPPM, the code of CCSDS 142.0-B-1. It turns bytes into slots, and likelihoods into bytes."""
