"""Energy and its cost: on tiny shops, on flow shops and plants, and as fronts."""
