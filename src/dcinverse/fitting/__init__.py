"""`dci.fit` and what it returns. It joins reading, inference, assessment and output."""
