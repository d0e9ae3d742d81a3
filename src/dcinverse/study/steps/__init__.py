"""What the rules run: each step reads, calls the maths and writes."""
