"""Knapsacks and floorplans."""
