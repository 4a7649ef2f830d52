"""Tampere's eight timber-frame walls, predicted with nothing fitted, beside WUFI's results.

These rules were fixed before any error was computed.

Start
    The source's own rule: the whole wall has the mean t and the mean φ of the sensors S and U at
    hour 0. In wall 2a, whose t at U is faulty then, t is that of S. No later reading is used.
Faces
    Held at the boundary record's t and φ, joined by straight lines, as the source does. We take φ
    as over liquid water, also below 0 °C. There is no ice.
Materials
    The mean isotherm, and the tables of conductivity, μ and D_w as they are given, straight in φ.
    That includes the conductivity's jump to 0.6 at φ = 1. Still air has 1.983e-10 kg/(m s Pa).
    Our laws depend on w, so a membrane, which holds no water, gets 1 g/m³ at φ = 1 to carry its μ.
Readings
    t and φ at S, 21 mm from the room, and at U, 180 mm. Every hour from hour 24 on that has both a
    reading and a result of WUFI's counts, for both programs alike. In wall 2a, t at U counts only
    after hour 288. The sensor R has no stated position and is left out.
Error
    The root mean square for each wall and sensor, and the plain mean of those sixteen.
"""
