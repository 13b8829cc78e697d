def cost(a):
    return (a - 3) ** 2
