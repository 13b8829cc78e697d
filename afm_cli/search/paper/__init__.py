"""Algorithm 5.1 of Lin, Wang and Wang (2011), the auxiliary function method, and the two filled
function methods that they compare it with.
"""
