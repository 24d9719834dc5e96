"""The formats of sentences. Each recognizes its files from a `Preview`, and reads them."""
