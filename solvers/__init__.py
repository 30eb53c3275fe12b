"""The model, the checker, the timing kernel and the algorithms. Not public: see `pharmsched`."""
