"""What is true of pictures: colour, the value of white, resizing, linear operators and noise."""
