// The source of layers-*.msh: gmsh -2 -order 2 -save_parametric -format msh22 (or msh41) [-bin]
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Rectangle(2) = {0, 1, 0, 1, 1};
Coherence;
Transfinite Curve{:} = 2;
Recombine Surface{1};
Transfinite Surface{:};
Physical Surface("layer #1") = {1};
Physical Surface("layer  #2 ") = {2};
Physical Curve("$deck") = {3};
Physical Curve(9) = {1};
Physical Point("corner") = {1};
