"""What becomes of a plan when process times vary and machines break down."""
