"""Signal maths: fixed size, no hardware."""
