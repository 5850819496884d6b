# A place in the image, from the centre of its top left pixel.

float64 u  # to the right
float64 v  # down
