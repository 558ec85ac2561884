classdef duration
% Stands in under Octave for MATLAB's type, as far as ccvmin.m uses that.
  properties
    Seconds
  end
  methods
    function self = duration(count)
      self.Seconds = count;
    end
    function absent = ismissing(self)
      absent = isnan(self.Seconds);
    end
    function count = seconds(self)
      count = self.Seconds;
    end
  end
end
