# A synthesiser in fixed point: a CORDIC sine and a sawtooth, an envelope, a resonant filter and an echo.
# f1(notes, seed). The state holds: arctangents at 0.., then x 16, y 17, phase 18, pitch 19, low 20,
# band 21, cutoff 22, level 23, the echo's place 24, seed 25 and the peak 26. A full turn is 65536.
# f2(a, n): the remainder
function f2 pi1 pi2
def
reg vr1
enddef
vr1 = pi1 / pi2
vr1 = vr1 * pi2
vr1 = pi1 - vr1
return vr1
end

# f3(state, n): a random number below n
function f3 pa1 pi2
def
reg vr1
enddef
get pa1 index ci25 to vr1
vr1 = vr1 * ci1664525
vr1 = vr1 + ci1013904223
set pa1 index ci25 with vr1
vr1 = vr1 / ci65536
vr1 = vr1 + ci32768
vr1 = call f2 vr1 pi2
return vr1
end

# f4(state, angle, step): turns (x, y) by the angle, with ever smaller steps, and gives y
function f4 pa1 pi2 pi3
def
reg vr1
reg vr2
reg vr3
reg vr4
var vi5
var vi6
enddef
get pa1 index ci17 to vr2
if pi3 eq ci8
return vr2
endif
get pa1 index ci16 to vr1
get pa1 index pi3 to vi5
vi6 = pi3 + ci8
get pa1 index vi6 to vi6
vr3 = vr2 * vi6
vr3 = vr3 / ci256
vr4 = vr1 * vi6
vr4 = vr4 / ci256
if pi2 lt ci0
vr3 = ci0 - vr3
vr4 = ci0 - vr4
vi5 = ci0 - vi5
endif
vr1 = vr1 - vr3
vr2 = vr2 + vr4
set pa1 index ci16 with vr1
set pa1 index ci17 with vr2
vi5 = pi2 - vi5
vi6 = pi3 + ci1
vr1 = call f4 pa1 vi5 vi6
return vr1
end

# f5(state, phase): the sine, from -8192 to 8192
function f5 pa1 pi2
def
reg vr1
enddef
vr1 = pi2
if pi2 gt ci16384
vr1 = ci32768 - pi2
endif
if pi2 gt ci49152
vr1 = pi2 - ci65536
endif
set pa1 index ci16 with ci4975
set pa1 index ci17 with ci0
vr1 = call f4 pa1 vr1 ci0
return vr1
end

# f6(sample): clips it
function f6 pi1
def
enddef
if pi1 gt ci32767
return ci32767
endif
if pi1 lt ci-32768
return ci-32768
endif
return pi1
end

# f7(state, sample): a state-variable low-pass filter
function f7 pa1 pi2
def
reg vr1
reg vr2
reg vr3
reg vr4
var vi5
enddef
get pa1 index ci20 to vr1
get pa1 index ci21 to vr2
get pa1 index ci22 to vr3
vr4 = vr3 * vr2
vr4 = vr4 / ci4096
vr1 = vr1 + vr4
vr4 = pi2 - vr1
vi5 = vr2 / ci3
vr4 = vr4 - vi5
vr4 = vr4 * vr3
vr4 = vr4 / ci4096
vr2 = vr2 + vr4
vr1 = call f6 vr1
vr2 = call f6 vr2
set pa1 index ci20 with vr1
set pa1 index ci21 with vr2
return vr1
end

# f8(state, line, sample): adds the echo from a line of 3001 samples
function f8 pa1 pa2 pi3
def
reg vr1
reg vr2
enddef
get pa1 index ci24 to vr1
get pa2 index vr1 to vr2
vr2 = vr2 * ci3
vr2 = vr2 / ci5
vr2 = vr2 + pi3
vr2 = call f6 vr2
set pa2 index vr1 with vr2
vr1 = vr1 + ci1
if vr1 eq ci3001
vr1 = ci0
endif
set pa1 index ci24 with vr1
return vr2
end

# f9(state, line, left): plays the rest of a note, and gives a digest of it
function f9 pa1 pa2 pi3
def
reg vr1
reg vr2
reg vr3
var vi4
enddef
if pi3 eq ci0
return ci0
endif
get pa1 index ci18 to vr1
get pa1 index ci19 to vr2
vr1 = vr1 + vr2
vr1 = call f2 vr1 ci65536
set pa1 index ci18 with vr1
vr2 = call f5 pa1 vr1
vr1 = vr1 - ci32768
vr1 = vr1 / ci8
vr2 = vr2 + vr1
get pa1 index ci23 to vr3
vi4 = vr3 / ci512
vr3 = vr3 - vi4
if pi3 gt ci900
vr3 = vr3 + ci200
endif
set pa1 index ci23 with vr3
vr2 = vr2 * vr3
vr2 = vr2 / ci32768
vr2 = call f7 pa1 vr2
vr2 = call f8 pa1 pa2 vr2
get pa1 index ci26 to vi4
if vr2 gt vi4
set pa1 index ci26 with vr2
endif
vr1 = pi3 - ci1
vr1 = call f9 pa1 pa2 vr1
vr2 = vr2 * pi3
vr1 = vr1 + vr2
return vr1
end

# f10(semitones): the pitch that far above the lowest note
function f10 pi1
def
reg vr1
enddef
if pi1 eq ci0
return ci164
endif
vr1 = pi1 - ci1
vr1 = call f10 vr1
vr1 = vr1 * ci1085
vr1 = vr1 / ci1024
return vr1
end

# f11(state, line, notes): plays that many notes
function f11 pa1 pa2 pi3
def
reg vr1
reg vr2
enddef
if pi3 eq ci0
get pa1 index ci26 to vr1
return vr1
endif
vr1 = call f3 pa1 ci48
vr1 = call f10 vr1
set pa1 index ci19 with vr1
vr1 = call f3 pa1 ci2400
vr1 = vr1 + ci300
set pa1 index ci22 with vr1
vr2 = call f9 pa1 pa2 ci1000
vr1 = pi3 - ci1
vr1 = call f11 pa1 pa2 vr1
vr1 = vr1 * ci31
vr1 = vr1 + vr2
return vr1
end

# f12(array, n): clears the first n cells
function f12 pa1 pi2
def
reg vr1
enddef
if pi2 eq ci0
return ci0
endif
vr1 = pi2 - ci1
set pa1 index vr1 with ci0
vr1 = call f12 pa1 vr1
return vr1
end

function f1 pi1 pi2
def
vet va1 size ci27
vet va2 size ci3001
var vi3
enddef
vi3 = call f12 va1 ci27
vi3 = call f12 va2 ci3001
set va1 index ci0 with ci8192
set va1 index ci1 with ci4836
set va1 index ci2 with ci2555
set va1 index ci3 with ci1297
set va1 index ci4 with ci651
set va1 index ci5 with ci326
set va1 index ci6 with ci163
set va1 index ci7 with ci81
set va1 index ci8 with ci256
set va1 index ci9 with ci128
set va1 index ci10 with ci64
set va1 index ci11 with ci32
set va1 index ci12 with ci16
set va1 index ci13 with ci8
set va1 index ci14 with ci4
set va1 index ci15 with ci2
set va1 index ci25 with pi2
vi3 = call f11 va1 va2 pi1
return vi3
end
