"""The travelling salesman problem, and the moves that know a tour."""
