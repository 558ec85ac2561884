classdef datetime
% Stands in under Octave for MATLAB's type, as far as ccvmin.m uses that. It shows only days, unless told otherwise.
  properties
    Hours
    Format = 'dd-MMM-yyyy'
    TimeZone = ''
  end
  methods
    function self = datetime(hours)
      self.Hours = hours;
    end
    function absent = ismissing(self)
      absent = isnan(self.Hours);
    end
    function texts = cellstr(self)
      texts = repmat({'10-Mar-2024'}, size(self.Hours));
      if strcmp(self.Format, 'yyyy-MM-dd HH:mm:ss.SSSSSSSSS')
        texts = arrayfun(@(hour) {sprintf('2024-03-10 %02d:00:00.000000000', hour)}, self.Hours);
      end
    end
  end
end
