"""The compiled timing kernel: a problem as arrays, and one forward pass that obeys every rule."""
