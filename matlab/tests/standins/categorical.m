classdef categorical
% Stands in under Octave for MATLAB's type, as far as ccvmin.m uses that.
  properties
    Codes
    Levels
  end
  methods
    function self = categorical(codes, levels)
      self.Codes = codes;
      self.Levels = levels;
    end
    function levels = categories(self)
      levels = self.Levels;
    end
    function codes = double(self)
      codes = self.Codes;
    end
  end
end
