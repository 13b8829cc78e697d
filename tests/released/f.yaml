variables: {a: [0, 5]}
minimize: cost(a)
