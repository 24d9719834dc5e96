"""The formats of tagged sentences. Each recognizes its files from a `Preview`, and reads them."""
