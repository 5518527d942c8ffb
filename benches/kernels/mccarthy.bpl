function f2 pi1
def
reg vr1
enddef
if pi1 gt ci100
vr1 = pi1 - ci10
endif
if pi1 gt ci100
return vr1
endif
vr1 = pi1 + ci11
vr1 = call f2 vr1
vr1 = call f2 vr1
return vr1
end

function f1 pi1 pi2
def
reg vr1
reg vr2
enddef
if pi1 eq ci0
return pi2
endif
vr1 = ci0 - pi1
vr1 = vr1 / ci16
vr1 = call f2 vr1
vr1 = vr1 + pi2
vr2 = pi1 - ci1
vr1 = call f1 vr2 vr1
return vr1
end
