"""Sums, best trees and marginals over depth-bounded projective trees."""
