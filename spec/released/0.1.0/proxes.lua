local h = uesa.prox.box(-1, { 1, 2 })
h.project { 5, -5 }        --> { 1, -1 }
h.set { high = { 3, 3 } }
h.value { 2, 2 }           --> 0
