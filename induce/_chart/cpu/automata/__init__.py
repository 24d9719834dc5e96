"""The compiled chart for head automata with any number of states: an open item is a vector over them."""
