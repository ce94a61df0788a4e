description: Two goods, two factors and one consumer (Markusen's M10-2).

parameters:
  TX: {value: 0, description: tax rate on the inputs of X}
  TY: {value: 0, description: tax rate on the inputs of Y}
  LENDOW: {value: 1, description: scale of the labor endowment}
  KENDOW: {value: 1, description: scale of the capital endowment}

commodities: {PX: good X, PY: good Y, PL: labor, PK: capital, PW: welfare}

sectors:
  X:
    outputs: {PX: 100}
    inputs:
      elasticity: 1
      PL: {quantity: 25, tax: {CONS: TX}}
      PK: {quantity: 75, tax: {CONS: TX}}
  Y:
    outputs: {PY: 100}
    inputs:
      elasticity: 1
      PL: {quantity: 75, tax: {CONS: TY}}
      PK: {quantity: 25, tax: {CONS: TY}}
  W:
    outputs: {PW: 200}
    inputs: {elasticity: 1, PX: 100, PY: 100}

consumers:
  CONS:
    demand: {PW: 200}
    endowments: {PL: 100 * LENDOW, PK: 100 * KENDOW}

numeraire: PW
