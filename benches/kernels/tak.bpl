function f2 pi1 pi2 pi3
def
var vi1
var vi2
var vi3
enddef
if pi2 ge pi1
return pi3
endif
vi1 = pi1 - ci1
vi1 = call f2 vi1 pi2 pi3
vi2 = pi2 - ci1
vi2 = call f2 vi2 pi3 pi1
vi3 = pi3 - ci1
vi3 = call f2 vi3 pi1 pi2
vi1 = call f2 vi1 vi2 vi3
return vi1
end

function f1 pi1 pi2
def
var vi1
enddef
vi1 = pi2 / ci2
vi1 = call f2 pi1 pi2 vi1
return vi1
end
